"""A folder for each topic. Only its `sections/` may use Streamlit."""
