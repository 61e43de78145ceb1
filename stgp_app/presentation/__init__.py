"""Chart style, the table type, report parts and number wording. No Streamlit."""
