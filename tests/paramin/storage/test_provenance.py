from paramin.storage.provenance import changes, describe_launch, processor


def launch_on(tmp_path, flags):
    cpuinfo = tmp_path / "cpuinfo"
    cpuinfo.write_text(f"processor\t: 0\nmodel name\t: Virtual\nflags\t: {flags}\n\n" * 2)
    return describe_launch("paramin fit", 1, "none") | {"processor": processor(cpuinfo)}


def test_processors_of_one_name_differ_by_their_vectors(tmp_path):
    narrow, wide = launch_on(tmp_path, "sse avx2"), launch_on(tmp_path, "sse avx2 avx512f")
    (change,) = changes(narrow, wide)
    assert "Virtual, AVX2 and is now" in change and change.endswith("Virtual, AVX-512")
    assert not changes(wide, wide)


def test_a_launch_that_recorded_no_vectors_is_not_taken_for_another_processor(tmp_path):
    assert not changes(launch_on(tmp_path, "sse"), launch_on(tmp_path, "sse avx2"))
