import pytest

from plp_data import import_orders


@pytest.fixture
def read(tmp_path):
    """Imports a book for two periods from a text in which a bar ends a line."""

    def call(text, **keywords):
        (tmp_path / "book.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return import_orders(tmp_path / "book.csv", 2, **keywords)

    return call
