mod address;
mod compression;
mod domain;
mod encoding;
mod ip;
mod providers;
mod text;
mod width;
