// The computer at the other end of the cable. It may stop reading, sleep, or be unplugged.
const { USBCDC } = require('rp2040js');

const FRAME_NS = 1e6;
const SUSPEND_FRAMES = 3; // USB 2.0, 7.1.7.6: a device suspends after this long without one
// TinyUSB takes no more input, until a bus reset, if the bus is suspended before it has seen to a
// packet (_prep_out_transaction in cdc_device.c). A computer stops its programs well before that.
const DROWSY_FRAMES = 150;
const PACKET_NS = 125e3; // to notice a packet of 64 bytes and take it, at 12 Mbit/s
// The controller's registers and their bits.
const SOF_RD = 0x48, SIE_STATUS = 0x50;
const SUSPENDED = 1 << 4, RESUME = 1 << 11, FRAME_INTERRUPT = 1 << 17, AVAILABLE = 1 << 10;
const inControlOf = (endpoint) => 0x80 + 8 * endpoint;

class UsbHost {
  constructor() {
    this.unsent = [];
    this.heard = '';
    this.reading = true;
    this.state = 'awake'; // or 'drowsy', until it has nothing to send; 'asleep'; 'unplugged'
    this.onData = () => {};
  }

  connect(chip) {
    const usb = (this.usb = chip.usbCtrl), { readUint32, writeUint32, DPRAMUpdated } = usb;
    this.frame = this.silentFrames = this.framesSinceSending = 0;
    this.openPort();
    this.takeAlarm = chip.clock.createAlarm(() => {
      if (!this.packet || !this.reading || !this.isThere) return;
      const [offset, control] = this.packet;
      this.packet = null;
      DPRAMUpdated.call(usb, offset, control);
    });
    const frameAlarm = chip.clock.createAlarm(() => {
      this.beginFrame();
      frameAlarm.schedule(FRAME_NS);
    });
    frameAlarm.schedule(FRAME_NS);

    usb.DPRAMUpdated = (offset, control) => {
      if (offset !== inControlOf(this.cdc.inEndpoint)) return DPRAMUpdated.call(usb, offset, control);
      this.packet = control & AVAILABLE ? [offset, control] : null;
      this.takeAlarm.schedule(PACKET_NS);
    };
    usb.readUint32 = (offset) => {
      if (offset !== SOF_RD) return readUint32.call(usb, offset);
      usb.intRaw &= ~FRAME_INTERRUPT;
      usb.checkInterrupts();
      return this.frame;
    };
    usb.writeUint32 = (offset, value) => {
      if (offset === SIE_STATUS) usb.sieStatus &= ~(usb.rawWriteValue & SUSPENDED);
      writeUint32.call(usb, offset, value);
    };
  }

  get isThere() {
    return this.state === 'awake' || this.state === 'drowsy';
  }

  /** A board with a supply of its own cannot tell a pulled cable from sleep, until it is back. */
  become(state) {
    const was = this.state;
    this.state = state;
    if (!this.isThere) return;
    if (was === 'unplugged') {
      this.openPort();
      this.usb.resetDevice();
    } else if (this.silentFrames >= SUSPEND_FRAMES) this.signal(RESUME);
    this.silentFrames = 0;
  }

  openPort() {
    this.cdc = new USBCDC(this.usb);
    this.isOpen = false;
    this.packet = null;
    this.cdc.onDeviceConnected = () => (this.isOpen = true);
    this.cdc.onSerialData = (bytes) => {
      this.heard += Buffer.from(bytes).toString('latin1');
      this.onData();
    };
  }

  beginFrame() {
    this.framesSinceSending = this.unsent.length || !this.cdc.txFIFO.empty ? 0 : this.framesSinceSending + 1;
    if (this.state === 'drowsy' && this.isOpen && this.framesSinceSending > DROWSY_FRAMES) this.state = 'asleep';
    if (!this.isThere) {
      if (++this.silentFrames === SUSPEND_FRAMES) this.signal(SUSPENDED);
      return;
    }
    this.frame = (this.frame + 1) & 0x7ff;
    this.usb.intRaw |= FRAME_INTERRUPT;
    this.usb.checkInterrupts();
    if (this.packet) this.takeAlarm.schedule(PACKET_NS);
    this.send();
  }

  send() {
    const { cdc } = this, room = cdc.txFIFO.size - cdc.txFIFO.itemCount;
    const bytes = this.isOpen ? this.unsent.splice(0, room) : [];
    bytes.slice(0, -1).forEach((byte) => cdc.txFIFO.push(byte));
    if (bytes.length) cdc.sendSerialByte(bytes.at(-1)); // which lets them all go
  }

  signal(status) {
    this.usb.sieStatus |= status;
    this.usb.sieStatusUpdated();
  }
}

module.exports = { UsbHost };
