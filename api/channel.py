"""This is the connection that the service gives each client, in place of waitress's own."""

from waitress.channel import HTTPChannel


class PatientChannel(HTTPChannel):
    """This waits while a request's thread sends its answer. waitress would try again and again, and slow it down."""

    def handle_write(self) -> None:
        """Send what is ready. The lock is held only for sends that do not block, and may be taken twice."""
        with self.outbuf_lock:
            super().handle_write()
