"""What stands between the web server and a view: the gate, and the answers and log lines for what goes wrong."""
