mod captures;
mod sequential;
mod tof;
mod white;
