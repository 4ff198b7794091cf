"""The thread that talks to the board: it carries out the page's orders, and reads it meanwhile."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from passo.errors import Refused
from passo_host.errors import Failure
from passo_host.link.ports import open_port
from passo_host.protocol import fields, is_final, sentences
from passo_host.screen.journal import DATA, NEWS, REFUSAL
from passo_host.screen.link import READOUT_PERIOD_S, StoppableLink, Stopped
from passo_host.screen.readings import Path, Plan, Readings

Task = Callable[[StoppableLink], None]

_SURVEY_PERIOD_S = 1
_RECONNECT_S = 1
_DRAWN_PASSES = 16
_MAY_HAVE_RESTARTED = (
    "The link was lost, and the board may have restarted. Check the zeros and stops"
)


class _Order(NamedTuple):
    task: Task
    deadline_s: float
    if_late: str


class Board:
    def __init__(self, port: str | None, timeout_s: float) -> None:
        """It raises Failure if no board answers. If one goes later, it is waited for."""
        self.readings = Readings()
        self.on_readout: Callable[[], None] = lambda: None
        self._port, self._timeout_s = port, timeout_s
        self._orders: queue.SimpleQueue[_Order] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._surveyed_s = 0.0
        self._link = self._connect()
        self.readings.notice = ""  # a board that has only just been plugged in has lost nothing
        self._thread = threading.Thread(target=self._work)
        self._thread.start()

    def order(self, task: Task, deadline_s: float = float("inf"), if_late: str = "") -> None:
        """One that cannot begin by its deadline is dropped: the operator no longer expects it."""
        self._orders.put(_Order(task, deadline_s, if_late))

    def stop(self) -> None:
        """Ahead of every order, and those that are waiting are dropped."""
        self._drop_orders()
        with suppress(Failure):  # the thread will find that the link has gone
            self._link.stop()
        self.order(StoppableLink.recover)

    def send_at_once(self, byte: bytes) -> None:
        with suppress(Failure, Stopped):
            self._link.write(byte)

    def close(self) -> None:
        """The axis is stopped, since there will be no STOP button."""
        self._closing.set()
        self.stop()
        self._thread.join()
        self._link.close()

    def send(self, link: StoppableLink, line: bytes, typed: str) -> None:
        """A task: one of the operator's lines."""
        replies = list(link.exchange(line))
        for reply in replies:
            if not (is_final(reply) or reply.startswith(("[MSG:", "ALARM:"))):
                self.readings.journal.add(DATA, reply)
        if told := [reply for reply in replies if reply.startswith("[PLAN:")]:
            self.readings.plan = None  # lest a stop leave the last plan's picture for this one
            self.readings.plan = _drawn_plan(link, typed, told[0])
        self._surveyed_s = 0

    def _work(self) -> None:
        while not self._closing.is_set():
            try:
                self._take_turn(self._link)
            except Stopped:
                continue  # the next order is the recovery
            except Failure as failure:
                self._reconnect(str(failure))
            except (KeyError, ValueError):
                self._reconnect("A reply from the board was garbled: check its cable")

    def _take_turn(self, link: StoppableLink) -> None:
        due_s = self.readings.read_at_s + READOUT_PERIOD_S - time.monotonic()
        with suppress(queue.Empty):
            self._carry_out(self._orders.get(timeout=max(due_s, 0)))
        if time.monotonic() - self.readings.read_at_s >= READOUT_PERIOD_S:
            list(link.exchange(b"status"))
        if time.monotonic() - self._surveyed_s >= _SURVEY_PERIOD_S and self._orders.empty():
            self._survey(link)

    def _carry_out(self, order: _Order) -> None:
        try:
            if time.monotonic() <= order.deadline_s:
                order.task(self._link)
            elif order.if_late:
                self.readings.journal.add(REFUSAL, order.if_late)
        except Refused as refusal:
            self.readings.journal.add(REFUSAL, str(refusal))

    def _survey(self, link: StoppableLink) -> None:
        """What changes seldom, and may have been changed at the panel."""
        readings = self.readings
        with readings.journal.without(REFUSAL):
            list(link.exchange(b"status"))
            status = readings.status
            limit = [reply for reply in link.exchange(b"limits spindle") if "[SPINDLE:" in reply]
            readings.spindle_limit = "".join(limit)
            for line in (b"stops", b"stops x")[: 1 + ("x_mm" in status)]:
                list(link.exchange(line))
            if status["state"] in ("alarm", "unconfigured") and not readings.journal.alarm:
                readings.journal.alarm = "".join(sentences(list(link.exchange(b"wait")))[-1:])
            self._follow_plan(link, status)
        self._surveyed_s = time.monotonic()

    def _follow_plan(self, link: StoppableLink, status: dict[str, str]) -> None:
        plan = self.readings.plan
        told = fields([plan.reply], "PLAN") if plan else {}
        if "cycle" not in status:
            self.readings.plan = None
        elif any(status[key] != told.get(key) for key in ("cycle", "passes")):
            reply = f"[PLAN:cycle={status['cycle']} passes={status['passes']}]"
            self.readings.plan = _drawn_plan(link, "", reply)

    def _connect(self) -> StoppableLink:
        link = StoppableLink(open_port(self._port, self._timeout_s), self._timeout_s, self._hear)
        try:
            with self.readings.journal.without(NEWS, REFUSAL):
                told = fields(list(link.exchange(b"get units")), "SETTING")
                self.readings.units = told.get("units", "mm")
                if list(link.exchange(b"help traverse"))[-1] != "ok":
                    raise Failure("The board's firmware is too old for the screen: run passo flash")
                list(link.exchange(b"status"))
        except BaseException:
            link.close()
            raise
        return link

    def _reconnect(self, why: str) -> None:
        self.readings.link_fault = why
        with suppress(Failure):  # it may still hear
            self._link.stop()
        self._link.close()
        while not self._closing.wait(_RECONNECT_S):
            with suppress(Failure, KeyError, ValueError):
                self.readings.journal.alarm = ""
                self._link = self._connect()
                self._drop_orders()
                self.order(StoppableLink.recover)
                self.readings.link_fault = ""
                self.readings.notice = self.readings.notice or _MAY_HAVE_RESTARTED
                return

    def _drop_orders(self) -> None:
        with suppress(queue.Empty):
            while True:
                self._orders.get_nowait()

    def _hear(self, reply: str) -> None:
        read_at_s = self.readings.read_at_s
        self.readings.hear(reply)
        if self.readings.read_at_s != read_at_s:
            self.on_readout()


def _drawn_plan(link: StoppableLink, order: str, reply: str) -> Plan:
    """Of very many passes it has a few at even steps, with the first and the last."""
    passes, steps = int(fields([reply], "PLAN")["passes"]), range(_DRAWN_PASSES)
    numbers = sorted({1 + round(step * (passes - 1) / steps[-1]) for step in steps})
    return Plan(order, reply, [_strokes(link, number) for number in numbers], time.monotonic())


def _strokes(link: StoppableLink, number: int) -> Path:
    told = (fields([reply], "PATH") for reply in link.exchange(b"path %d" % number))
    return [(each["kind"], float(each["z_mm"]), float(each["x_mm"])) for each in told if each]
