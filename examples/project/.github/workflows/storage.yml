name: Storage plans

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      # Set the repository variables to the git URL and the commit of srr that wrote your plans.
      - name: Install srr
        run: cargo install --locked --git "${{ vars.SRR_GIT_URL }}" --rev "${{ vars.SRR_REV }}" srr-compiler
      - name: Check the layout of the specs
        run: srr fmt --check --diagnostics github
      - name: Check the plans and reports
        run: srr build --check --diagnostics github --summary "$GITHUB_STEP_SUMMARY"
