//! An SMT solver as a child process: started without a shell, held to our limits, and stopped
//! when it is dropped.

use std::io::{self, BufRead, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::limits::{Budget, Limit, toil};
use crate::smt::sexp::{ReadError, Sexp, SexpKind, SexpReader};
use crate::smt::tuning::WORK_PER_Z3_UNIT;

/// How often our limits, and the child's memory, are looked at while waiting for it.
const TICK: Duration = Duration::from_millis(1);
const TICKS_PER_WEIGHING: u32 = 20;
/// Output is read a pipe's worth at a time, and a child that floods us is made to wait.
const CHUNK: usize = 1 << 16;
const WAITING_CHUNKS: usize = 16;

pub(super) enum Trouble {
    Limit(Limit),
    /// The patience for this one question ran out.
    Slow,
    /// What the solver did, to follow "the base solver".
    Failed(String),
}

impl From<Limit> for Trouble {
    fn from(limit: Limit) -> Self {
        Trouble::Limit(limit)
    }
}

/// Each pipe has a thread, so that a child that neither reads nor writes cannot block us.
pub(super) struct Process {
    child: Child,
    guard: Option<Child>,
    /// The work that Z3 last reported. It counts from its start, and again from each `reset`.
    work: usize,
    input: Sender<String>,
    output: Receiver<Vec<u8>>,
    unread: io::Cursor<Vec<u8>>,
    /// Whether it has been asked something that it has not answered.
    busy: bool,
}

impl Process {
    pub fn start(program: &str, arguments: &[String]) -> io::Result<Process> {
        let mut command = Command::new(program);
        let guard = guard(&mut command);
        let spawned = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut child = match spawned {
            Ok(child) => child,
            Err(error) => {
                guard.into_iter().for_each(|mut guard| _ = guard.wait());
                return Err(error);
            }
        };
        let (input, to_write) = mpsc::channel::<String>();
        let (was_read, output) = mpsc::sync_channel(WAITING_CHUNKS);
        let pipes = child.stdin.take().zip(child.stdout.take());
        let process = Process {
            child,
            guard,
            work: 0,
            input,
            output,
            unread: io::Cursor::default(),
            busy: false,
        };
        let (mut stdin, mut stdout) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        std::thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))?;
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; CHUNK];
            while let Ok(length @ 1..) = stdout.read(&mut buffer) {
                if was_read.send(buffer[..length].to_vec()).is_err() {
                    return;
                }
            }
        })?;
        Ok(process)
    }

    /// Sends commands that have no reply. If the child is gone, the next reading says so.
    pub fn tell(&self, commands: impl Into<String>) {
        let _ = self.input.send(commands.into());
    }

    /// Sends `commands`, and reads the one reply that they call for.
    pub fn ask(
        &mut self,
        commands: String,
        budget: &Budget,
        patience: Option<Duration>,
    ) -> Result<Sexp, Trouble> {
        self.tell(commands);
        self.busy = true;
        let mut reader = SexpReader::new(Replies {
            process: self,
            budget,
            deadline: patience.map(|time| Instant::now() + time),
            trouble: None,
        });
        let reply = loop {
            match reader.next() {
                Ok(Some(reply)) if matches!(reply.word(), "success" | "unsupported") => {}
                Ok(Some(reply)) => match reported_work(&reply) {
                    Some(work) => reader.input().process.count(work),
                    None => break reply,
                },
                Ok(None) => return Err(Trouble::Failed("ended without an answer".into())),
                Err(ReadError::Io(error)) => {
                    return Err(reader
                        .input()
                        .trouble
                        .take()
                        .unwrap_or(Trouble::Failed(format!("failed: {error}"))));
                }
                Err(ReadError::Syntax(..)) => {
                    return Err(Trouble::Failed(
                        "answered with something that is not SMT-LIB".into(),
                    ));
                }
            }
        };
        self.busy = false;
        Ok(reply)
    }

    fn count(&mut self, work: usize) {
        let before = std::mem::replace(&mut self.work, work);
        toil(
            work.checked_sub(before)
                .unwrap_or(work)
                .saturating_mul(WORK_PER_Z3_UNIT)
                .min(u32::MAX as usize),
        );
    }

    pub fn has_ended(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(Some(_)))
    }

    fn memory(&self) -> u64 {
        let (mut system, pid) = (System::new(), Pid::from_u32(self.child.id()));
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&[pid]),
            false,
            ProcessRefreshKind::nothing().with_memory(),
        );
        system.process(pid).map_or(0, sysinfo::Process::memory)
    }

    /// The command may be a script, whose own children would outlive it.
    fn kill_descendants(&self) {
        let mut system = System::new();
        system.refresh_processes_specifics(
            ProcessesToUpdate::All,
            false,
            ProcessRefreshKind::nothing().without_tasks(),
        );
        let mut parents = vec![Pid::from_u32(self.child.id())];
        while let Some(parent) = parents.pop() {
            for (&pid, process) in
                system.processes().iter().filter(|(_, process)| process.parent() == Some(parent))
            {
                process.kill();
                parents.push(pid);
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.busy && self.guard.is_none() {
            self.kill_descendants();
        }
        // Both fail only if the child has already ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
        // Waiting closes its input.
        self.guard.iter_mut().for_each(|guard| _ = guard.wait());
    }
}

/// Starts a process that kills itself and `command` once its input is closed, as that is when we
/// end in any way. No text of the user's gets to its shell.
#[cfg(unix)]
fn guard(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read line; kill -s KILL 0"]).env_clear().process_group(0);
    let guard =
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(guard.id() as i32);
    Some(guard)
}

#[cfg(not(unix))]
fn guard(_: &mut Command) -> Option<Child> {
    None
}

/// The number in `(:rlimit N)`.
fn reported_work(reply: &Sexp) -> Option<usize> {
    let [key, work] = reply.list()? else { return None };
    matches!(&key.kind, SexpKind::Keyword(own) if own == ":rlimit")
        .then(|| work.to_string().parse().unwrap_or(0))
}

/// The child's output, read under our limits.
struct Replies<'a> {
    process: &'a mut Process,
    budget: &'a Budget,
    deadline: Option<Instant>,
    trouble: Option<Trouble>,
}

impl Replies<'_> {
    /// The next bytes, or none at the end.
    fn wait(&self) -> Result<Vec<u8>, Trouble> {
        let mut ticks = 0u32;
        loop {
            ticks = ticks.wrapping_add(1);
            self.budget.poll()?;
            if ticks.is_multiple_of(TICKS_PER_WEIGHING) {
                self.budget.check_with_child(self.process.memory())?;
            }
            if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Trouble::Slow);
            }
            match self.process.output.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return Ok(received.unwrap_or_default()),
            }
        }
    }
}

impl BufRead for Replies<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.process.unread.fill_buf()?.is_empty() {
            let bytes = self.wait().map_err(|trouble| self.trouble = Some(trouble));
            self.process.unread = io::Cursor::new(bytes.map_err(|()| io::ErrorKind::TimedOut)?);
        }
        self.process.unread.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.process.unread.consume(amount);
    }
}

impl Read for Replies<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
