mod captures;
mod compensate;
mod sequential;
mod tof;
mod white;
