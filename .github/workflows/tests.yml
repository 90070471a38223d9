name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Run the README's test command
        shell: bash
        run: |
          command=$(grep -m 1 -- '-m pytest$' README.md)
          if [ "$RUNNER_OS" = Windows ]; then
            # Not py, which would choose the newest Python on the machine.
            command=${command/python3/python}
            command=${command//bin/Scripts}
          fi
          bash -ec "$command"
