import os
import subprocess
import sys

import pytest


@pytest.fixture
def ullage(tmp_path):
    def run(*arguments, script="", **more):
        environment = {"PATH": os.environ["PATH"], "ULLAGE_HOME": str(tmp_path / "home"), **more}
        command = [sys.executable, "-c", f"from config.cli import main; main(); {script}", *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)

    return run


def test_help_lists_our_commands_alone_and_loads_no_celery(ullage):
    done = ullage("help", script="import sys; assert 'celery' not in sys.modules")
    assert done.returncode == 0, done.stderr
    names = {line.split()[0] for line in done.stdout.splitlines() if line.startswith("  ")}
    assert names >= {"serve", "import_deals", "verify_receipt", "backup", "watch"}
    assert not names & {"runserver", "flush", "createsuperuser"}


def test_the_version_is_ours(ullage):
    assert ullage("--version").stdout.startswith("ullage 1.")


def test_an_unknown_command_gets_a_suggestion(ullage):
    done = ullage("sign-off")
    assert (done.returncode, done.stdout) == (1, "")
    assert "Did you mean sign_off" in done.stderr


def test_a_bad_setting_is_refused_in_one_line(ullage):
    done = ullage("serve", ULLAGE_LOG_LEVEL="loud")
    assert done.returncode == 1
    assert done.stderr == 'Ullage cannot start. ULLAGE_LOG_LEVEL is "loud". Choose info, warning, error.\n'


def test_behind_tls_the_deployment_check_is_clean(ullage):
    done = ullage("check", "--deploy", "--fail-level=WARNING", ULLAGE_URL="https://prices.example.com")
    assert done.returncode == 0, done.stderr
