mod captures;
mod sequential;
mod tof;
