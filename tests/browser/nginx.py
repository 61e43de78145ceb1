"""The proxy of docs/deployment.md, in a real nginx on loopback."""

import re
import shutil
from contextlib import contextmanager

import pytest
import trustme

from tests.browser.harness import TEAM_HOST, serving
from tests.release.test_docs import example

LOGIN = {"username": "team", "password": "wind"}


@contextmanager
def documented_proxy(folder, port, upstream, *, password=True):
    """Yields its address. Only the port, the paths and the upstream differ from the page."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not nginx:
        pytest.skip("needs nginx")
    certificate = trustme.CA().issue_cert(TEAM_HOST)
    certificate.cert_chain_pems[0].write_to_path(folder / "stgp.crt")
    certificate.private_key_pem.write_to_path(folder / "stgp.key")
    (folder / "stgp.htpasswd").write_text("{username}:{{PLAIN}}{password}\n".format(**LOGIN))
    block = re.sub(r"/etc/(ssl|nginx)", folder.as_posix(), example("deployment.md", "nginx"))
    block = block.replace("listen 443", f"listen 127.0.0.1:{port}")
    block = block.replace("http://127.0.0.1:8501", upstream)
    if not password:
        block = re.sub(r".*auth_basic.*\n", "", block)
    buffers = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}\n"
        f"http {{ access_log off; {' '.join(f'{b}_temp_path {b};' for b in buffers)}\n{block} }}"
    )
    command = [nginx, "-p", folder, "-c", folder / "nginx.conf", "-e", "stderr"]
    with serving(command, port, folder / "nginx.log"):
        yield f"https://{TEAM_HOST}:{port}"
