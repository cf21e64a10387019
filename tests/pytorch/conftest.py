import pytest
import torch


@pytest.fixture
def two_threads():
    """Some of Inductor's faults appear only with more than one."""
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    yield
    torch.set_num_threads(before)
