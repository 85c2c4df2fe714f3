name: Storage plans

on: [push, pull_request]

permissions:
  contents: read

env:
  RUST_VERSION: 1.95.0
  # Set these repository variables to the git URL and the commit of srr that wrote your plans.
  SRR_GIT_URL: ${{ vars.SRR_GIT_URL }}
  SRR_REV: ${{ vars.SRR_REV }}

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - name: Restore srr
        id: cache
        uses: actions/cache/restore@v4
        with:
          path: ~/.cargo/bin/srr
          key: srr-${{ runner.os }}-${{ runner.arch }}-${{ env.RUST_VERSION }}-${{ env.SRR_REV }}
      - name: Install srr
        if: steps.cache.outputs.cache-hit != 'true'
        run: |
          rustup toolchain install "$RUST_VERSION" --profile minimal
          cargo "+$RUST_VERSION" install --locked --git "$SRR_GIT_URL" --rev "$SRR_REV" srr-compiler
      # Saving here keeps the binary even if a check below fails.
      - name: Save srr
        if: steps.cache.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with:
          path: ~/.cargo/bin/srr
          key: ${{ steps.cache.outputs.cache-primary-key }}
      - name: Check the layout of the specs
        run: srr fmt --check --diagnostics github
      - name: Check the plans and reports
        run: srr build --check --diagnostics github --summary "$GITHUB_STEP_SUMMARY"
