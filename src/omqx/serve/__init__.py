"""`omqx serve`: the SPARQL 1.1 Protocol, and one page.

The server's process only speaks HTTP. A fork of the process that loaded the files answers each request.
"""
