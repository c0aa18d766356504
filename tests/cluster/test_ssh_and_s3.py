"""A private SSH server with throw-away keys, and a local S3 server."""

import os
import shutil
import socket
import sys
import urllib.request

import pytest

pytestmark = pytest.mark.cluster

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")


def is_open(port):
    with socket.socket() as connection:
        return connection.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.skipif(SSHD is None, reason="needs sshd")
def test_a_sweep_runs_over_ssh(site):
    asyncssh = pytest.importorskip("asyncssh")
    folder, port = site.folder, site.free_port()
    for name in ("host", "user"):
        key = asyncssh.generate_private_key("ssh-ed25519")
        (folder / name).touch(0o600)
        key.write_private_key(folder / name)
        key.write_public_key(folder / f"{name}.pub")
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    (folder / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nAuthorizedKeysFile {folder}/user.pub\n"
        "AuthenticationMethods publickey\nStrictModes no\nPidFile none\n"
    )
    (folder / "ssh_config").write_text(f"Port {port}\nIdentityFile {folder}/user\nUserKnownHostsFile {folder}/known\n")
    if os.getuid() == 0:
        os.makedirs("/run/sshd", exist_ok=True)
    site.start(SSHD, "-D", "-e", "-f", folder / "sshd_config")
    site.wait_until(lambda: is_open(port))
    site.env |= {"HOME": str(folder), "SSH_AUTH_SOCK": ""}
    (folder / "p.toml").write_text(
        'system = "ssh"\nhosts = ["127.0.0.1"]\ncores = 2\nmemory = "4 GB"\nssh_config = "ssh_config"\n'
    )
    run = site.start_qsweep("run", site.sweep(800, 30), "--cluster", "p.toml")
    site.wait_for_shards(run, 1)
    family = site.family()
    assert site.listening(family) == {"127.0.0.1"}
    workers = [process for process in family if "python" in process.name()]
    status, text = site.finish(run)
    assert status == 0, text
    site.assert_right()
    site.wait_until(lambda: not any(p.is_running() and p.status() != "zombie" for p in workers))


def test_a_sweep_runs_into_s3_and_grows_there_detached(site):
    pytest.importorskip("s3fs")
    pytest.importorskip("moto")
    port = site.free_port()
    site.env = {key: value for key, value in site.env.items() if not key.startswith(("AWS_", "FSSPEC_"))} | {
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "BOTO_CONFIG": os.devnull,
        "no_proxy": "127.0.0.1",
    }
    site.start(sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port)
    site.wait_until(lambda: is_open(port))
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    direct.open(urllib.request.Request(f"http://127.0.0.1:{port}/bucket", method="PUT")).close()

    status, text = site.qsweep("run", site.sweep(50, 3), "--store", "s3://absent/m.zarr")
    assert status == 2 and "Traceback" not in text
    url = "s3://bucket/m.zarr"
    status, text = site.qsweep("run", "m.toml", "--store", url)
    assert status == 0, text
    site.scheduler()
    site.worker()
    status, text = site.qsweep("run", site.sweep(50, 5), "--store", url, "--scheduler", "scheduler.json", "--detach")
    assert status == 0, text
    site.wait_until(lambda: site.qsweep("status", url)[0] == 0)
    assert site.qsweep("verify", url)[0] == 0
    copy = f"import fsspec; fsspec.filesystem('s3').get('{url}', 'm.zarr', recursive=True)"
    assert site.finish(site.start(sys.executable, "-c", copy))[0] == 0
    site.assert_right()
