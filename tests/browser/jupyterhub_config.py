"""The settings of the tests' JupyterHub: any name may log in, and everything is on loopback."""

import os
import sys

from tests.servers import PATIENCE, reserve_port

c = get_config()  # noqa: F821

c.JupyterHub.ip = "localhost"
c.JupyterHub.base_url = "/course/"
c.JupyterHub.hub_bind_url = f"http://127.0.0.1:{reserve_port()}"
c.ConfigurableHTTPProxy.api_url = f"http://127.0.0.1:{reserve_port()}"
c.JupyterHub.tornado_settings = {"slow_spawn_timeout": 0}  # always show the progress page

c.JupyterHub.authenticator_class = "dummy"
c.Authenticator.allow_all = True
c.JupyterHub.services = [{"name": "culler", "api_token": os.environ["CULLER_TOKEN"]}]
c.JupyterHub.load_roles = [
    {"name": "culler", "services": ["culler"], "scopes": ["admin:servers", "access:servers"]}
]

c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = os.path.abspath("{username}")
c.Spawner.cmd = [sys.executable, "-m", "jupyterhub.singleuser", "--allow-root"]
c.Spawner.ip = "127.0.0.1"
c.Spawner.http_timeout = PATIENCE
c.Spawner.env_keep = [name for name in os.environ if not name.endswith("_TOKEN")]


def prepare(spawner):
    """As the manual has it, the hub copies the lessons at login."""
    from segbf_edu.cli import main

    main(["lab", "--copy-only", os.path.join(spawner.home_dir, "segbf-lessons")])
    spawner.port = reserve_port()


c.Spawner.pre_spawn_hook = prepare
