import pytest

import jobs
from rmcore import InputError

JOB = jobs.Sample(3, 2, 300)


@pytest.mark.parametrize("name", ["client", "cluster"])
def test_a_cluster_object_is_used_and_left_open(tmp_path, client, name):
    assert jobs.run(JOB, tmp_path, **{name: client.cluster})["tested"] == 300
    assert client.submit(abs, -1).result() == 1


@pytest.mark.parametrize("name, value", [("client", "tcp://127.0.0.1:1"), ("cluster", 7)])
def test_anything_else_is_named(tmp_path, name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        jobs.run(JOB, tmp_path, **{name: value})
