#!/usr/bin/env bash
# Builds the wheel in the dev profile, installs it, and runs ruff, mypy and pytest. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")"
target=$(cargo metadata --no-deps --format-version 1 | "${PYTHON:-python3}" -c \
    'import json, sys; print(json.load(sys.stdin)["target_directory"])')
venv=$target/python

[ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
export PATH=$venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1
export RUFF_CACHE_DIR=$venv/ruff MYPY_CACHE_DIR=$venv/mypy

pip install --quiet 'maturin>=1.9.4,<2'
rm -rf "$venv/wheel"
maturin build --profile dev --compatibility linux --out "$venv/wheel"
wheel=$(echo "$venv"/wheel/*.whl)
pip install --quiet --no-compile "$wheel[check]"
# ROS's wheels exist for few platforms. Without them the node's tests say that they were skipped.
pip install --quiet --no-compile "$wheel[ros]" || echo "the extra ros could not be installed"
pip install --quiet --force-reinstall --no-deps "$wheel"

ruff check .
ruff format --check .
mypy
python -m mypy.stubtest --ignore-disjoint-bases polylidar3d._native
pytest -p no:cacheprovider "$@"
