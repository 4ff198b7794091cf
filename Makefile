PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# $(call check-firmware,PORT,OTHER PORT): against that port's official stubs.
check-firmware = MYPYPATH=.venv/$1-stubs $(BIN)/mypy --config-file firmware/mypy.ini firmware \
	--custom-typeshed-dir .venv/$1-stubs --cache-dir .mypy_cache/$1 --exclude drivers/$2

AXIS ?= $(wildcard axis.toml)
ON_PORT = $(if $(PORT),--port "$(PORT)")

.PHONY: demo screen flash console test test-quick soak bench lint clean

demo: .venv/with-passo
	$(BIN)/passo demo

screen: .venv/with-passo
	$(BIN)/passo screen --port "$(or $(PORT),sim)"

# make flash AXIS=lathe.toml PORT=/dev/ttyACM0. With AXIS= the board keeps its settings.
flash: .venv/with-passo
	$(BIN)/passo flash $(if $(AXIS),--axis "$(AXIS)") $(ON_PORT)

console: .venv/with-passo
	$(BIN)/passo console $(ON_PORT) $(if $(and $(filter sim,$(PORT)),$(AXIS)),--axis "$(AXIS)")

test: .venv/with-test
	$(BIN)/pytest -n auto --dist loadfile

test-quick: .venv/with-test
	$(BIN)/pytest -n auto --ignore tests/chip --ignore tests/screen -m "not slow"

soak: .venv/with-test
	HYPOTHESIS_PROFILE=soak $(BIN)/pytest -n auto -m hypothesis --ignore tests/chip
	HYPOTHESIS_PROFILE=soak $(BIN)/pytest -n auto tests/firmware/drivers/test_esp32_built.py \
		tests/*/test_fail_safe.py tests/chip/test_room.py tests/chip/test_esp32_heap.py
	$(BIN)/python -m bench.long_run

bench: .venv/with-peer
	$(BIN)/python -m bench .venv/peer

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy host firmware/passo --exclude 'drivers/(rp2|esp32|outputs|stock)'
	$(call check-firmware,rp2,esp32)
	$(call check-firmware,esp32,rp2)

clean:
	rm -rf .venv build passo-demo.png

.venv/with-passo: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/with-test: .venv/with-passo Makefile
	$(INSTALL) --editable '.[test]'
	$(BIN)/npm install --silent --prefix .venv/emulator --no-audit --no-fund --ignore-scripts rp2040js@1.4.3
	touch $@

.venv/with-peer: .venv/with-test
	$(INSTALL) --upgrade --no-deps --target .venv/peer micropython-stepper==1.0.3
	touch $@

.venv/with-lint: .venv/with-passo Makefile
	$(INSTALL) --editable '.[lint]'
	$(INSTALL) --upgrade --target .venv/rp2-stubs 'micropython-rp2-stubs==1.27.*'
	$(INSTALL) --upgrade --target .venv/esp32-stubs 'micropython-esp32-stubs==1.27.*'
	touch $@
