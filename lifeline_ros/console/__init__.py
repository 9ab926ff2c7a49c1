"""The operator's console. `Desk` knows what to show and send; `Server` puts it in a browser."""
