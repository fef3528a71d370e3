from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext

import pytest
from django.db import connection, transaction

from foundation import db


@pytest.mark.django_db
def test_not_waiting_for_the_disk_ends_with_the_work_and_on_postgresql_with_each_transaction(monkeypatch):
    # The closing write would wait for the lock that this test holds.
    monkeypatch.setattr(db, "restamp", lambda name: None)
    is_postgres = connection.vendor == "postgresql"

    def setting():
        return db.select("SHOW synchronous_commit" if is_postgres else "PRAGMA synchronous")[0][0]

    def seen():
        with closing(connection):
            with db.syncing_once():
                for _turn in range(2):
                    # So would any transaction on SQLite.
                    with transaction.atomic() if is_postgres else nullcontext():
                        yield setting()
                    yield setting()
            yield setting()

    # A thread has its own connection, outside the test's transaction.
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(list, seen()).result() == (
            ["off", "on", "off", "on", "on"] if is_postgres else [1, 1, 1, 1, 2]
        )
