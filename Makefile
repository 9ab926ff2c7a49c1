PYTHON ?= python3
BIN := .venv/bin
DEMO := --config config/demo.yaml --track config/over_the_hill.csv

.PHONY: install demo test soak bench

install: .venv/installed

.venv/installed: setup.py
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10) and "Python 3.10 or newer is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[ros,px4,view,record,terrain,team,dev]'
	@# The wheels' hook restarts Python. In `gz sim`, which embeds one, that would abort.
	@find .venv -name ros_wheels_bootstrapper.pth -exec sed -i \
		's/^import \(ros_.*\)/import sys; sys.orig_argv and __import__("\1")/' {} +
	@touch $@

demo: install
	@if $(BIN)/python -c 'import rclpy' 2>/dev/null; then \
		exec $(BIN)/lifeline run $(DEMO) --speed 10 --view; \
	else \
		echo "rclpy has no wheel for this machine, so the demo runs without ROS."; \
		exec $(BIN)/lifeline simulate $(DEMO); \
	fi

test: install
	@# Where Python is told to keep no bytecode, each of the tests' many processes would compile anew.
	$(BIN)/python -m compileall -q lifeline_ros
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal

soak: install
	$(BIN)/python test/soak.py $(SOAK)

bench: install
	$(BIN)/python test/bench.py $(BENCH)
