import pytest

from vrpwh_meta.naming.spelling import naming_flags


@pytest.fixture(autouse=True)
def _in_the_words_of_the_command_line():
    """These tests take the flags that a reader's message offers, and try them."""
    with naming_flags():
        yield
