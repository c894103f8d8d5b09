mod filter;
mod hidden_recipients;
mod saved_mail;
mod scanning;
mod status;
