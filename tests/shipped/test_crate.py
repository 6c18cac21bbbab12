"""An export is an RO-Crate by `roc-validator`, which is not our code."""

import json
import shutil
from pathlib import Path

import rocrate

from records import Record
from shipped.installing import bash, install

VALIDATOR = "roc-validator==0.13.0"
# The validator would fetch the crate's vocabulary. The package `rocrate` carries a copy of it.
VALIDATE = """
import json, sys
from pathlib import Path
import requests
import network_guard

network_guard.install()
context = Path(sys.argv[2]).read_bytes()

def answer(adapter, request, **options):
    response = requests.Response()
    response.url, response.request, response._content = request.url, request, context
    response.status_code = 200 if request.url == json.loads(context)["@id"] else 404
    response.headers["Content-Type"] = "application/ld+json"
    return response

requests.adapters.HTTPAdapter.send = answer
from rocrate_validator import services

settings = {"rocrate_uri": sys.argv[1], "profile_identifier": "ro-crate-1.3", "no_cache": True}
result = services.validate(settings)
print(json.dumps([result.passed(), [issue.message for issue in result.get_issues()]]))
"""


def test_an_export_passes_and_one_that_lacks_a_file_does_not(shell, tmp_path):
    Record(Path()).stage("1989-09-01")
    shell("clavr run --input orbits -- products default/tables/table1.csv --quiet all")
    shell("clavr export results/default -o plain")
    shell("clavr export results/default -o full --masks --license https://example.org/licence")
    Path(shutil.copytree("plain", "broken"), "inputs.csv").unlink()
    Path("validate.py").write_text(VALIDATE)
    python = install(tmp_path / "validator", VALIDATOR) / "python"
    context = Path(rocrate.__file__).parent / "data/ro-crate.jsonld"

    def validated(folder):
        tests = str(Path(__file__).parents[1])
        said = bash(
            f"{python} validate.py {folder} {context}", PYTHONPATH=tests, HOME=str(tmp_path)
        )
        return json.loads(said.splitlines()[-1])

    assert validated("plain") == validated("full") == [True, []]
    passed, issues = validated("broken")
    assert not passed and "inputs.csv" in " ".join(issues)
