"""The Streamlit side: page set-up, shared widgets, and the sections that pages are made of."""
