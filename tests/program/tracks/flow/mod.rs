mod codings;
mod import;
mod plain;
mod real_data;
mod scenes;
