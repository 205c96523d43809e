name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ${{ matrix.machine }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        machine: [ubuntu-latest, ubuntu-24.04-arm, macos-latest]
        python: ["3.11", "3.14"]
        include:
          - {machine: macos-15-intel, python: "3.13"}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make lint
        if: matrix.machine == 'ubuntu-latest'
      - run: make repository
      - run: make test
