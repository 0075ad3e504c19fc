import os
import shutil
import threading
from pathlib import Path

import pytest

from tests.installation import ROOT, Installation, eventually
from tests.laboratory import PASSWORD

DOCUMENTS = "SELECT name, content FROM common_storedfile ORDER BY id"
RELEASED = sorted((Path(__file__).parent.parent / "formats").glob("backup-*[0-9].zip"))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A laboratory on SQLite that is backed up while a script keeps writing."""
    with Installation(tmp_path_factory.mktemp("source")) as site:
        draft = site.seed("lab.issued(render=True)", "print(lab.draft().pk)")
        api, done, statuses = site.start().api("technician"), threading.Event(), []

        def append():
            while not done.wait(0.02) and len(statuses) < 900:
                statuses.append(
                    api.post(
                        f"{site.url}/api/v1/sessions/{draft}/readings/", json={"series": {"recheck.readings": ["0.01"]}}
                    ).status_code
                )

        threading.Thread(target=append).start()
        eventually(lambda: statuses)
        site.backup = site.folder / "lab.zip"
        site.run("backup", site.backup)
        done.set()
        assert set(statuses) == {200} and len(statuses) > 3
        yield site


@pytest.fixture
def target(tmp_path):
    """On PostgreSQL where DATABASE_URL is set."""
    with Installation(tmp_path, os.environ.get("DATABASE_URL")) as site:
        yield site


def test_a_restore_verifies_with_identical_documents_and_works_on(source, target):
    assert "Put back the secret key" in target.run("restore", source.backup)
    assert "All records agree" in target.run("verify") and "No worker" in target.run("pulse", succeeds=False)
    assert target.query(DOCUMENTS) == source.query(DOCUMENTS) != []
    assert (
        target.start("web").api("manager").post(f"{target.url}/api/v1/customers/", json={"name": "After"}).status_code
        == 201
    )
    assert "can&#x27;t be read" in target.sign_in("manager", PASSWORD).get(f"{target.url}/status/").text, (
        "the backup must not hold a usable key"
    )
    target.run("backup", target.folder / "again.zip")
    with Installation(target.folder / "back") as back:
        back.run("restore", target.folder / "again.zip")
        assert back.query(DOCUMENTS) == source.query(DOCUMENTS) and "All records agree" in back.run("verify")


def test_the_database_is_for_its_owners_eyes_and_a_wrong_folder_is_named_as_the_cause(source, tmp_path):
    assert (source.folder / "data/labsite.sqlite3").stat().st_mode & 0o077 == 0
    said = Installation(tmp_path).run("token", "manager", succeeds=False)
    assert "LABSITE_DATA_DIR" in said and "Traceback" not in said


def test_a_restore_never_overwrites(source):
    assert "never overwrites" in source.run("restore", source.backup, succeeds=False)


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: data[:3000] + bytes(50) + data[3050:]],
    ids=["cut", "changed"],
)
def test_a_damaged_file_changes_nothing(source, tmp_path, damage):
    (tmp_path / "bad.zip").write_bytes(damage(source.backup.read_bytes()))
    with Installation(tmp_path) as site:
        assert "Nothing was changed" in site.run("restore", tmp_path / "bad.zip", succeeds=False)
        assert site.query("SELECT name FROM sqlite_master") == []


def test_the_demo_refuses_a_real_laboratory(source):
    source.query("UPDATE accounts_laboratory SET is_sample = false")
    assert "real laboratory" in source.run("demo", succeeds=False)


@pytest.mark.parametrize("backup", RELEASED, ids=lambda path: path.stem)
def test_each_released_format_restores_into_a_later_version_that_is_already_migrated(backup, target):
    """The later version is this one with one more migration."""
    later = target.folder / "later_migrations"
    shutil.copytree(ROOT / "instruments/migrations", later)
    last = max(path.stem for path in later.glob("0*.py"))
    (later / "9999_later.py").write_text(
        "from django.db import migrations, models\nclass Migration(migrations.Migration):\n"
        f"    dependencies = [('instruments', '{last}')]\n"
        "    operations = [migrations.AddField('customer', 'later', models.IntegerField(db_default=7))]\n"
    )
    (target.folder / "later_settings.py").write_text(
        "from labsite.settings import *\nMIGRATION_MODULES = {'instruments': 'later_migrations'}\n"
    )
    target.env |= {"PYTHONPATH": str(target.folder), "DJANGO_SETTINGS_MODULE": "later_settings"}
    target.run("migrate")
    target.run("restore", backup)
    assert "All records agree" in target.run("verify")
    assert set(target.query("SELECT later FROM instruments_customer")) == {(7,)}
    assert len(target.query("SELECT DISTINCT procedure FROM certificates_certificate")) == 4
