mod auth_results;
mod date;
mod quoted;
mod received;
mod words;
