PYTHON ?= python3
VENV ?= .venv
NODE_TOOLS := $(if $(shell command -v npm),node_modules/.installed)

.PHONY: demo test lint

demo: $(VENV)/installed
	$(VENV)/bin/routerisk demo $(ARGS)

test: $(VENV)/installed-dev $(NODE_TOOLS)
	$(VENV)/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/installed-dev $(NODE_TOOLS)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
ifeq ($(NODE_TOOLS)$(CI),)
	@echo "The page was not checked, as that needs Node.js and npm."
else
	.ci/page $(VENV)/bin/python
endif

node_modules/.installed: package.json
	npm install --silent
	touch $@

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(VENV)/bin/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
