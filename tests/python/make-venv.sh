#!/usr/bin/env bash
# Makes build/venv, a Python with requirements.txt from PyPI, unless it is up to date.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

cmp --quiet tests/python/requirements.txt build/venv/requirements.txt && exit
/usr/bin/python3 -m venv build/venv
build/venv/bin/pip install --quiet --requirement tests/python/requirements.txt
cp tests/python/requirements.txt build/venv
