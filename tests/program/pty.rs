//! A program in a pseudo-terminal, and the screen that its output makes.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

pub struct Pty {
    pub child: Child,
    /// Dropping it hangs the terminal up.
    pub master: Option<File>,
    pub output: Vec<u8>,
    parser: vt100::Parser,
}

impl Pty {
    /// Without control of the terminal, the program gets no SIGHUP when that goes.
    pub fn start(mut command: Command, (columns, rows): (u16, u16), has_control: bool) -> Self {
        let master =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and(unlockpt(&master)).unwrap();
        tcsetwinsize(
            &master,
            Winsize { ws_col: columns, ws_row: rows, ws_xpixel: 0, ws_ypixel: 0 },
        )
        .unwrap();
        let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let slave = || {
            File::options()
                .read(true)
                .write(true)
                .custom_flags(rustix::fs::OFlags::NOCTTY.bits() as i32)
                .open(&name)
                .unwrap()
        };
        command
            .stdin(slave())
            .stdout(slave())
            .stderr(slave())
            .env("TERM", "xterm-256color")
            .env_remove("TMUX")
            .env_remove("NO_COLOR");
        let attach = move || {
            rustix::process::setsid()?;
            if has_control {
                rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?;
            }
            Ok(())
        };
        // SAFETY: these two system calls neither allocate nor take a lock.
        let child = unsafe { command.pre_exec(attach) }.spawn().unwrap();
        Self {
            child,
            master: Some(master.into()),
            output: Vec::new(),
            parser: vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0),
        }
    }

    pub fn send(&mut self, keys: &str) {
        self.master.as_ref().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    /// Returns how many bytes came within the time.
    pub fn read(&mut self, patience: Duration) -> usize {
        let (mut master, mut bytes) = (self.master.as_ref().unwrap(), [0; 1 << 16]);
        let is_ready = poll(
            &mut [PollFd::new(&master, PollFlags::IN)],
            Timespec::try_from(patience).ok().as_ref(),
        ) == Ok(1);
        let length = if is_ready { master.read(&mut bytes).unwrap_or(0) } else { 0 };
        self.parser.process(&bytes[..length]);
        self.output.extend(&bytes[..length]);
        length
    }

    pub fn screen(&self) -> String {
        self.parser.screen().contents()
    }

    /// The limit only keeps a broken test from hanging.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, condition: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !condition(self) {
            assert!(
                start.elapsed().as_secs() < 120,
                "still waiting for {what}:\n{}",
                self.screen()
            );
            self.read(Duration::from_millis(20));
        }
    }

    /// Sends the keys, and waits for the text to be on the screen.
    #[track_caller]
    pub fn expect(&mut self, keys: &str, text: &str) {
        self.send(keys);
        self.wait_until(text, |pty| pty.screen().contains(text));
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill().and(self.child.wait());
    }
}
