"""One HTTP request from a phone, and its answer."""

from asyncio import StreamReader, StreamWriter
from collections.abc import Callable

import h11

from lifeline_ros.team.reading import Refused


async def answer(
    reader: StreamReader, writer: StreamWriter, take: Callable[[bytes], None], most_bytes: int
) -> None:
    """Hands `take` a body in JSON, or else the query and the form.

    Every whole request gets 200, even one that is not followed. The apps send their oldest position
    again until it succeeds, so an error would hold back all the fresh ones behind it.
    """
    connection, query, body, size = h11.Connection(h11.SERVER), b"", b"", 0
    try:
        while not isinstance(event := connection.next_event(), h11.EndOfMessage):
            if isinstance(event, h11.Request):
                query = event.target.partition(b"?")[2]
            elif isinstance(event, h11.Data):
                body += event.data
            elif isinstance(event, h11.ConnectionClosed):
                return
            else:
                data = await reader.read(most_bytes)
                if (size := size + len(data)) > most_bytes:
                    raise Refused(f"it has more than {most_bytes} bytes")
                connection.receive_data(data)
    except h11.RemoteProtocolError as error:
        raise Refused("it is not plain HTTP") from error
    take(body if body.lstrip().startswith(b"{") else query + b"&" + body)
    writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
