#!/usr/bin/env bash
# Checks the format and runs the linters on all C++, Python and shell code. It installs the tools that it needs.
set -euo pipefail
# shellcheck source=jobs/common.sh
source "$(dirname "$0")/common.sh"

install_packages git clang-format clang-tidy shellcheck python3-venv
configure lint
tracked() { git ls-files -z --cached --others --exclude-standard "$@"; }

tracked '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
tracked '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck --external-sources

tools=build-lint/python
if [[ ! -x $tools/bin/mypy ]]; then
  /usr/bin/python3 -m venv $tools
  $tools/bin/pip install --quiet ruff==0.6.9 mypy==1.11.2
fi
$tools/bin/ruff check --quiet
$tools/bin/ruff format --check --quiet
$tools/bin/mypy

# Each target is one translation unit here, so the libraries' headers are parsed once for a folder and not for each file.
sed -n 's/^ *"file": "\(.*\)",\{0,1\}$/\1/p' build-lint/compile_commands.json | sort -r |
  xargs -d '\n' -n 1 -P "$(parallel_jobs)" clang-tidy -p build-lint --quiet 2> >(grep -v ' generated\.$' >&2)
echo "The linters found nothing."
