mod people;
mod reading;
mod values;
