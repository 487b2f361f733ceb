"""--slurm, on a real one-node Slurm that lives in a network namespace of its own, with only loopback."""
import os
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

from harness import PROGRAM
from movies import ball_scene, decode, listing

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
NodeName=n1 NodeAddr=127.0.0.1 CPUs=8
PartitionName=usual Nodes=n1 Default=YES State=UP
PartitionName=chosen Nodes=n1 State=UP
"""
SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"


def wait_until(condition, what):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.entry = folder, stack, []
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(("SLURM", "SBATCH"))}
        self.env.update(SLURM_CONF=str(folder / "slurm.conf"), PATH=SEARCH_PATH)

    def run(self, *command, env=None, **options):
        return subprocess.run([*self.entry, *map(str, command)], env={**self.env, **(env or {})}, text=True,
                              capture_output=True, timeout=120, **options)

    def start(self, *command):
        process = subprocess.Popen([*self.entry, *command], env=self.env, cwd=self.folder, stdin=subprocess.DEVNULL)
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def boot(self):
        ready, key = self.folder / "ready", self.folder / "munge.key"
        # Name look-ups fail unless there is an address besides 127.0.0.1.
        holder = self.start("unshare", "-n", "sh", "-c",
                            "ip link set lo up && ip address add 127.0.0.2/8 dev lo && touch ready && exec sleep 600")
        wait_until(ready.exists, "the network namespace")
        self.entry = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        key.touch(0o600)
        key.write_bytes(os.urandom(64))
        self.start("munged", "--foreground", "--force", f"--key-file={key}",
                   *(f"--{name}={self.folder}/munge.{name}" for name in ("socket", "pid-file", "seed-file")))
        wait_until((self.folder / "munge.socket").exists, "munged")
        (self.folder / "slurm.conf").write_text(CONFIGURATION.format(folder=self.folder))
        self.start("slurmctld", "-D")
        self.start("slurmd", "-D", "-N", "n1")
        wait_until(lambda: "idle\n" in self.run("sinfo", "-h", "-o", "%t").stdout, "the node")


@pytest.fixture
def cluster():
    if os.geteuid() != 0 or subprocess.run(["unshare", "-n", "true"], capture_output=True).returncode:
        pytest.skip("a Slurm of the test's own needs root, and the right to make a network namespace")
    for program in ("munged", "slurmctld", "slurmd", "sbatch", "ip"):
        assert shutil.which(program, path=SEARCH_PATH), f"{program} is not installed"
    with ExitStack() as stack:
        # pytest's own folders can have paths too long for a socket.
        cluster = Cluster(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="orrery-slurm-"))), stack)
        cluster.boot()
        yield cluster


def test_four_shards_and_a_join_make_the_unbroken_movie(orrery, cluster):
    scene = orrery.write(ball_scene(75), "it's a \"scene\" $(touch oops).yaml")
    name = "my `movie`; 100%\r\n.mp4"
    command = ["render", scene, "--threads", 2, "-o"]
    settings = {"SBATCH_PARTITION": "chosen", "SBATCH_JOB_NAME": "mine", "SBATCH_OUTPUT": f"{cluster.folder}/%j.log"}
    done = cluster.run(PROGRAM, *command, name, "--slurm", 4, "--fresh", cwd=orrery.folder, env=settings)
    assert done.returncode == 0 and "4 shards" in done.stderr, done.stderr
    wait_until(lambda: cluster.run("squeue", "-h", check=True).stdout == "", "the jobs")

    jobs = cluster.run("squeue", "-h", "-r", "-t", "all", "-o", "%K %P %j %C %T").stdout.splitlines()
    assert sorted(jobs) == [f"{task} chosen mine 2 COMPLETED" for task in (1, 2, 3, 4, "N/A")]
    assert listing(orrery.folder) == [scene, name]
    orrery.run(*command, "whole.mp4")
    assert np.array_equal(decode(orrery.folder / name, (96, 64)), decode(orrery.folder / "whole.mp4", (96, 64)))

    refused = cluster.run(PROGRAM, *command, "b.mp4", "--slurm", 2, cwd=orrery.folder, env={"SBATCH_PARTITION": "none"})
    assert refused.returncode == 1 and "nvalid partition" in refused.stderr
