#!/usr/bin/env bash
# Install a built wheel and a git URL outside the checkout, and run the demo from each.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"

"$checkout/.venv/bin/python" -m build --outdir dist "$checkout" > build.log
"$checkout/.venv/bin/python" -m venv venv
for source in dist/*.whl "git+file://$checkout"; do
    venv/bin/pip install --quiet --constraint "$checkout/envs/requirements.txt" "$source"
    chmod -R a-w venv
    report=$(venv/bin/clavr demo --output "my results" | tail -n 1)
    venv/bin/clavr provenance --verify "$report" > lineage.txt
    grep -m 1 "commit $(git -C "$checkout" rev-parse HEAD)" lineage.txt
    chmod -R u+w venv
    venv/bin/pip uninstall --quiet --yes clavr
    rm -r "my results"
done
