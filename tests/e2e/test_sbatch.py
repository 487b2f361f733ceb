"""What --slurm asks of sbatch, and makes of its answers, with a stand-in."""
import pytest

from movies import ball_scene, listing


@pytest.mark.parametrize("suffix, option", [("", []), (";alpha", ["--clusters=alpha"])])
def test_the_join_and_the_hint_name_the_cluster_that_took_the_shards(orrery, suffix, option):
    script = f"#!/bin/sh\n[ -e calls ] && job=102 || job=101\necho \"$*\" >>calls\necho \"$job{suffix}\"\n"
    (orrery.folder / orrery.write(script, "sbatch")).chmod(0o755)
    said = orrery.run("render", orrery.write(ball_scene(2)), "--slurm", 2, env={"PATH": str(orrery.folder)}).stderr
    assert [call.split() for call in (orrery.folder / "calls").read_text().splitlines()] == [
        ["--parsable", "--array=1-2"], ["--parsable", "--dependency=afterany:101", *option]]
    assert " ".join(["`scancel", *option, "102 101`"]) in said


def test_without_slurm_it_says_so(orrery):
    done = orrery.run("render", orrery.write(ball_scene(2)), "--slurm", 2, env={"PATH": str(orrery.folder)}, status=1)
    assert "sbatch" in done.stderr and listing(orrery.folder) == ["scene.yaml"]
