"""The collector's threshold is raised only while some change is being worked on."""

import gc

from webapp.garbage import collecting_garbage_rarely


def test_the_threshold_is_restored_when_the_last_of_overlapping_uses_ends():
    usual = gc.get_threshold()
    first, second = collecting_garbage_rarely(), collecting_garbage_rarely()
    first.__enter__()
    second.__enter__()
    first.__exit__(ValueError, ValueError(), None)
    assert gc.get_threshold()[0] > usual[0]
    second.__exit__(None, None, None)
    assert gc.get_threshold() == usual
