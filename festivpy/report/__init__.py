"""Results for people: the HTML report and its charts, terminal text, and exports."""
