import socket
import sys
import tempfile
from contextlib import ExitStack

import pytest
from jupyter_client.provisioning import LocalProvisioner

from segbf_edu.course.exporter.static_outputs import still
from segbf_edu.course.kernel import open_kernel


def test_what_interact_shows_is_kept_and_never_sent_back():
    """Sent back, it stalls about one cell in seventy until its time is up."""
    with open_kernel() as kernel:
        kernel.run("from ipywidgets import interact\nf = interact(lambda n: print(n), n=7)", 600)
        (answer,) = kernel.run("print(f.widget.model_id, len(f.widget.out.outputs))", 600)
        model, sent_back = answer.text.split()
        assert (
            still(model, kernel.widgets()).html == '<pre class="sentences"><span>7\n</span></pre>'
        )
    assert sent_back == "0"


@pytest.mark.skipif(sys.platform == "win32", reason="there a kernel has only ports")
def test_no_other_program_can_take_the_port_of_a_kernel_that_is_starting(monkeypatch):
    async def launch(self, *args, usual=LocalProvisioner.launch_kernel, **kwargs):
        if self.parent.transport == "tcp":
            rivals.enter_context(socket.create_server((self.parent.ip, self.parent.shell_port)))
        return await usual(self, *args, **kwargs)

    monkeypatch.setattr(LocalProvisioner, "launch_kernel", launch)
    with ExitStack() as rivals, open_kernel() as kernel:
        assert kernel.run("print(6 * 7)", 600)[0].text == "42\n"


def test_a_kernel_starts_where_the_temporary_folder_is_too_deep_for_a_socket(tmp_path, monkeypatch):
    (deep := tmp_path / ("deep" * 30)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(deep))
    with open_kernel() as kernel:
        assert kernel.run("import os; print(os.listdir())", 600)[0].text == "[]\n"
