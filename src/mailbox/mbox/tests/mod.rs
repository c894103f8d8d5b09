mod splitting;
