PYTHON ?= python3
BIN := .venv/bin
DEMO := --set relays=4

.PHONY: install demo test soak bench

install: .venv/installed

.venv/installed: setup.py
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10) and "Python 3.10 or newer is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[ros,px4,view,record,terrain,team,dev]'
	@touch $@

demo: install
	@if $(BIN)/python -c 'import rclpy' 2>/dev/null; then \
		exec $(BIN)/lifeline run $(DEMO) --speed 5 --view; \
	else \
		echo "rclpy has no wheel for this machine, so the demo runs without ROS."; \
		exec $(BIN)/lifeline simulate $(DEMO); \
	fi

test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal

soak: install
	$(BIN)/python test/soak.py $(SOAK)

bench: install
	$(BIN)/python test/bench.py $(BENCH)
