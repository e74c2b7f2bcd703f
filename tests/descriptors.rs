//! What a shell script cannot set up: terminals, non-blocking descriptors, signals and sockets.

#![allow(unsafe_code)]

mod support;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::ptr::null_mut;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use support::{AWK, Sandbox};

const PATIENCE: Duration = Duration::from_secs(30);

/// Reads until `wanted` has come, and fails instead of hanging if it does not.
fn await_text(source: &File, wanted: &'static str) {
    let (mut source, (sender, receiver)) = (source.try_clone().unwrap(), mpsc::channel());
    thread::spawn(move || {
        let (mut seen, mut byte) = (Vec::new(), [0]);
        while !seen.ends_with(wanted.as_bytes()) && source.read_exact(&mut byte).is_ok() {
            seen.push(byte[0]);
        }
        sender.send(seen.ends_with(wanted.as_bytes()))
    });
    assert_eq!(receiver.recv_timeout(PATIENCE), Ok(true), "{wanted:?} did not appear");
}

fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let pause = Duration::from_millis(10);
    (0..PATIENCE.as_millis() / 10)
        .find_map(|_| {
            attempt().or_else(|| {
                thread::sleep(pause);
                None
            })
        })
        .expect("it never happened")
}

/// A new pseudo-terminal: the user's side of it, and the device.
fn terminal() -> (File, File) {
    let (mut user, mut device) = (0, 0);
    // SAFETY: the optional arguments are null, and nothing else owns the two new descriptors.
    unsafe {
        assert_eq!(libc::openpty(&mut user, &mut device, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(user), File::from_raw_fd(device))
    }
}

/// Starts awk on a new pseudo-terminal, and returns the user's side of it.
fn on_terminal(sandbox: &Sandbox, program: &str) -> (Child, File) {
    let (user, device) = terminal();
    (sandbox.command(AWK).arg(program).stdin(device.try_clone().unwrap()).stdout(device).spawn().unwrap(), user)
}

/// How many hints to use `--gnu` awk gives when its standard error is a terminal.
fn hints_on_terminal(arguments: &[&str]) -> usize {
    let (sandbox, (user, mut device)) = (Sandbox::new(), terminal());
    let mut awk = sandbox.command(AWK);
    assert!(awk.args(arguments).stdin(Stdio::null()).stderr(device.try_clone().unwrap()).status().unwrap().success());
    device.write_all(b"over\n").unwrap();
    let lines = BufReader::new(user).lines().map(Result::unwrap);
    lines.take_while(|line| line != "over").filter(|line| line.contains("awk --gnu")).count()
}

#[test]
fn a_program_for_gawk_gets_one_hint_and_only_on_a_terminal() {
    let commands: [&[&str]; 12] = [
        &[r#"BEGIN { FPAT = "[^,]*" }"#],
        &[r#"BEGIN { IGNORECASE = 1; FIELDWIDTHS = "1 2" } BEGINFILE { }"#],
        &[r#"END { PROCINFO["sorted_in"] = "@ind_num_asc"; x = PROCINFO["pid"] }"#],
        &["BEGINFILE { n++ }"],
        &["ENDFILE { n++ }"],
        &[r"/^\s*#/ || /\w/"],
        &[r#"{ gsub(/[a-z]\y/, "") }"#],
        &[r#"{ split($0, words, "\\W+") }"#],
        &[r#"BEGIN { FS = ",\\s*" }"#],
        &[r"-F\\s+", "{ print $1 }"],
        &["-v", "IGNORECASE=1", "/a/"],
        &["{ print $1 }", "FIELDWIDTHS=2"],
    ];
    for arguments in commands {
        assert_eq!(hints_on_terminal(arguments), 1, "{arguments:?}");
        let sandbox = Sandbox::new();
        assert_eq!(sandbox.run(sandbox.command(AWK).args(arguments)).errors, "", "{arguments:?}");
    }
}

#[test]
fn a_program_with_its_own_use_for_gawks_names_gets_no_hint() {
    let commands: [&[&str]; 11] = [
        &[r#"BEGIN { FPAT = "a" } $0 ~ FPAT"#],
        &["-v", "IGNORECASE=1", "IGNORECASE { $0 = tolower($0) }"],
        &[r#"END { PROCINFO["sorted_in"] = 1; x = PROCINFO["sorted_in"] }"#],
        &["{ BEGINFILE = FNR == 1 } BEGINFILE { n++ }"],
        &["function f(FPAT) { FPAT = 1 }"],
        &["-v", "ENDFILE=1", "ENDFILE { n++ }"],
        &[r"/\\section/ || /[\s]/ || /\<a\>/ # \w"],
        &[r#"{ sub(/a/, "\\s"); print "\\we" }"#],
        &["--gnu", r"/\s/"],
        &["--gnu", "BEGIN { IGNORECASE = 1 }"],
        &["--posix", "BEGIN { IGNORECASE = 1 }"],
    ];
    for arguments in commands {
        assert_eq!(hints_on_terminal(arguments), 0, "{arguments:?}");
    }
}

#[test]
fn a_prompt_shows_before_getline_waits() {
    let sandbox = Sandbox::new();
    let (mut awk, mut user) = on_terminal(&sandbox, r#"BEGIN { printf "name? "; getline name; print "hello", name }"#);
    await_text(&user, "name? ");
    user.write_all(b"auk\n").unwrap();
    await_text(&user, "hello auk");
    assert!(awk.wait().unwrap().success());
}

#[test]
fn a_terminal_shows_each_line_while_awk_computes() {
    let sandbox = Sandbox::new();
    let (mut awk, user) = on_terminal(&sandbox, r#"BEGIN { print "started"; while (i++ < 1e10) ; }"#);
    await_text(&user, "started");
    assert!(awk.try_wait().unwrap().is_none());
    awk.kill().unwrap();
    awk.wait().unwrap();
}

/// The socket takes less than awk writes at once, so writes are short as well as refused.
#[test]
fn non_blocking_descriptors_lose_nothing() {
    let ((mut feed, input), (mut drain, output)) = (UnixStream::pair().unwrap(), UnixStream::pair().unwrap());
    input.set_nonblocking(true).unwrap();
    output.set_nonblocking(true).unwrap();
    let sandbox = Sandbox::new();
    let program = r#"{ printf "%" $1 "s\n", "end" }"#;
    let mut awk =
        sandbox.command(AWK).arg(program).stdin(OwnedFd::from(input)).stdout(OwnedFd::from(output)).spawn().unwrap();
    for _ in 0..3 {
        thread::sleep(Duration::from_millis(30));
        feed.write_all(b"2000000\n").unwrap();
    }
    drop(feed);
    let mut text = String::new();
    drain.read_to_string(&mut text).unwrap();
    assert!(awk.wait().unwrap().success());
    assert!(text == format!("{}end\n", " ".repeat(1_999_997)).repeat(3));
}

/// Under `--profile` SIGUSR1 is caught, so it interrupts whatever awk is waiting in.
#[test]
fn signals_interrupt_reads_and_writes_without_loss() {
    let sandbox = Sandbox::new();
    let program = r#"BEGIN { print "ready" } { for (i = 0; i < $1; i++) print "0123456789" }"#;
    let mut awk =
        sandbox.command(AWK).args(["--profile", program]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut output = File::from(OwnedFd::from(awk.stdout.take().unwrap()));
    let process = awk.id() as libc::pid_t;
    // SAFETY: the child has not been waited for, so the number is still its own.
    let interrupt = || unsafe { libc::kill(process, libc::SIGUSR1) };
    await_text(&output, "ready\n");
    eventually(|| (interrupt() == 0 && fs::exists(sandbox.folder().join("awkprof.out")).unwrap()).then_some(()));
    awk.stdin.take().unwrap().write_all(b"50000\n").unwrap();
    let mut total = 0;
    while let count @ 1.. = output.read(&mut [0; 4096]).unwrap() {
        total += count;
        interrupt();
    }
    assert_eq!((total, awk.wait().unwrap().code()), (550_000, Some(0)));
}

fn send(awk: &Child, signal: libc::c_int) {
    // SAFETY: the child has not been waited for, so the number is still its own.
    assert_eq!(unsafe { libc::kill(awk.id() as libc::pid_t, signal) }, 0);
}

/// The plain `print` is too long for a buffer, so it shows while the line before it still waits in one.
#[test]
fn a_fatal_signal_loses_no_redirected_output_and_is_still_the_cause_of_death() {
    use libc::{SIGALRM, SIGHUP, SIGPIPE, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM};
    for signal in [SIGHUP, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPIPE] {
        let sandbox = Sandbox::new();
        let shown = sandbox.folder().join("shown");
        let program = r#"BEGIN { print "kept" > "log"; printf "%70000s", ""; while (1) ; }"#;
        let mut awk = sandbox.command(AWK).arg(program).stdout(File::create(&shown).unwrap()).spawn().unwrap();
        eventually(|| (fs::metadata(&shown).unwrap().len() > 0).then_some(()));
        send(&awk, signal);
        let status = eventually(|| {
            let status = awk.try_wait().unwrap();
            // If awk's own timer runs out before awk runs again, the system delivers the two signals as one.
            if status.is_none() && signal == SIGALRM {
                send(&awk, signal);
            }
            status
        });
        assert_eq!(status.signal(), Some(signal));
        assert_eq!(fs::read_to_string(sandbox.folder().join("log")).unwrap(), "kept\n");
    }
}

#[test]
fn a_terminal_shows_what_precedes_an_endless_record_on_any_number_of_cores() {
    let (sandbox, (user, device)) = (Sandbox::new(), terminal());
    fs::write(sandbox.folder().join("data"), "go\n".repeat(1000) + "last\nstay\n" + &"go\n".repeat(1000)).unwrap();
    let mut command = sandbox.command(AWK);
    command.env("AWK_BLOCK_SIZE", "1000").args(["--jobs=3", "/last/ { print } /stay/ { while (1) ; }", "data"]);
    let mut awk = command.stdout(device).spawn().unwrap();
    await_text(&user, "last");
    awk.kill().unwrap();
    awk.wait().unwrap();
}

#[test]
#[cfg(feature = "parallel")]
fn an_interrupt_ends_awk_while_its_workers_are_busy() {
    let sandbox = Sandbox::new();
    let shown = sandbox.folder().join("shown");
    fs::write(sandbox.folder().join("data"), "go\n".repeat(100) + &"stay\n".repeat(100)).unwrap();
    let program = r#"BEGIN { print "kept" > "log" } /stay/ { while (1) ; } NR > 1 { printf "%7000s", "" }"#;
    let mut command = sandbox.command(AWK);
    command.env("AWK_BLOCK_SIZE", "9").args(["--jobs=3", program, "data"]).stdout(File::create(&shown).unwrap());
    let mut awk = command.spawn().unwrap();
    eventually(|| (fs::metadata(&shown).unwrap().len() > 0).then_some(()));
    send(&awk, libc::SIGINT);
    assert_eq!(eventually(|| awk.try_wait().unwrap()).signal(), Some(libc::SIGINT));
    assert_eq!(fs::read_to_string(sandbox.folder().join("log")).unwrap(), "kept\n");
}

/// Waits until awk has stopped, and returns the signal that stopped it.
fn await_stop(awk: &Child) -> libc::c_int {
    let mut status = 0;
    eventually(|| {
        // SAFETY: the pointer is to a whole status.
        (unsafe { libc::waitpid(awk.id() as _, &mut status, libc::WUNTRACED | libc::WNOHANG) } > 0).then_some(())
    });
    assert!(libc::WIFSTOPPED(status));
    libc::WSTOPSIG(status)
}

#[test]
fn output_is_written_before_each_stop_for_job_control() {
    let sandbox = Sandbox::new();
    let shown = sandbox.folder().join("shown");
    // Each line of input makes it print to the log, say so on standard output, and then be busy with the next lines.
    let program = r#"NF { print > "log"; printf "%70000s", "" } !NF { for (i = 0; i < 1000; i++) ; }"#;
    let mut command = sandbox.command(AWK);
    // A group without a parent outside it cannot be stopped.
    command.arg(program).process_group(0).stdin(Stdio::piped()).stdout(File::create(&shown).unwrap());
    let mut awk = command.spawn().unwrap();
    let mut printed = String::new();
    for (round, signal) in (1..).zip([libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU, libc::SIGTSTP]) {
        printed += "tern\n";
        awk.stdin.as_mut().unwrap().write_all(format!("tern{}", "\n".repeat(4000)).as_bytes()).unwrap();
        eventually(|| (fs::metadata(&shown).unwrap().len() >= round * 70_000).then_some(()));
        send(&awk, signal);
        assert_eq!(await_stop(&awk), signal);
        assert_eq!(fs::read_to_string(sandbox.folder().join("log")).unwrap(), printed);
        send(&awk, libc::SIGCONT);
    }
    drop(awk.stdin.take());
    assert_eq!(eventually(|| awk.try_wait().unwrap()).code(), Some(0));
}

#[test]
fn a_stop_that_is_called_off_at_once_does_not_leave_awk_stopped() {
    let sandbox = Sandbox::new();
    let program = r#"BEGIN { while ((getline < "end") < 0) print n++ > "log" }"#;
    let mut awk = sandbox.command(AWK).arg(program).process_group(0).spawn().unwrap();
    eventually(|| fs::metadata(sandbox.folder().join("log")).ok().filter(|log| log.len() > 0));
    for pause in 0..200 {
        send(&awk, libc::SIGTSTP);
        thread::sleep(Duration::from_micros(pause));
        send(&awk, libc::SIGCONT);
    }
    fs::write(sandbox.folder().join("end"), "").unwrap();
    assert_eq!(eventually(|| awk.try_wait().unwrap()).code(), Some(0));
}

#[test]
fn a_signal_in_the_midst_of_printing_leaves_whole_statements_and_no_gap() {
    for _ in 0..10 {
        let sandbox = Sandbox::new();
        let program = r#"BEGIN { while (1) print ++n, "and more" > ("f" n % 2) }"#;
        let mut awk = sandbox.command(AWK).arg(program).spawn().unwrap();
        let read = |name| fs::read_to_string(sandbox.folder().join(name)).unwrap_or_default();
        eventually(|| (!read("f0").is_empty()).then_some(()));
        send(&awk, libc::SIGTERM);
        assert_eq!(awk.wait().unwrap().signal(), Some(libc::SIGTERM));
        let written = [read("f0"), read("f1")];
        let mut expected = [String::new(), String::new()];
        for number in 1..=written.concat().lines().count() {
            // The name is evaluated before the number is raised.
            expected[(number - 1) % 2] += &format!("{number} and more\n");
        }
        assert!(written == expected);
    }
}

#[test]
fn a_reader_that_never_reads_does_not_keep_a_signal_from_ending_awk() {
    // This SIGPIPE comes during a write, which did not raise it.
    for signal in [libc::SIGTERM, libc::SIGPIPE] {
        let (sandbox, (mut unread, output)) = (Sandbox::new(), UnixStream::pair().unwrap());
        let program = r#"BEGIN { while (1) print "0123456789" > "/dev/stdout" }"#;
        let mut awk = sandbox.command(AWK).arg(program).stdout(OwnedFd::from(output)).spawn().unwrap();
        unread.read_exact(&mut [0]).unwrap();
        thread::sleep(Duration::from_millis(100));
        send(&awk, signal);
        assert_eq!(eventually(|| awk.try_wait().unwrap()).signal(), Some(signal));
    }
}

#[cfg(feature = "network")]
mod network {
    use std::net::{TcpListener, TcpStream, UdpSocket};

    use super::*;

    fn start_gawk(sandbox: &Sandbox, address: String, program: &str) -> Child {
        sandbox
            .command(AWK)
            .args(["--gnu", "-v", &format!("net=/inet/{address}"), program])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn output_of(awk: Child) -> String {
        String::from_utf8(awk.wait_with_output().unwrap().stdout).unwrap()
    }

    fn free_port() -> u16 {
        TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
    }

    #[test]
    fn inet4_and_inet6_use_only_their_version() {
        let (sandbox, server) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap());
        let address = format!("tcp/0/127.0.0.1/{}", server.local_addr().unwrap().port());
        let program =
            r#"BEGIN { rest = substr(net, 6); print (("/inet6" rest) |& getline); ("/inet4" rest) |& getline; print }"#;
        let awk = start_gawk(&sandbox, address, program);
        server.accept().unwrap().0.write_all(b"four\n").unwrap();
        assert_eq!(output_of(awk), "-1\nfour\n");
    }

    #[test]
    fn a_tcp_client_binds_its_port_and_half_closes() {
        let (sandbox, server, local) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap(), free_port());
        let address = format!("tcp/{local}/127.0.0.1/{}", server.local_addr().unwrap().port());
        let awk =
            start_gawk(&sandbox, address, r#"BEGIN { print "ping" |& net; close(net, "to"); net |& getline; print }"#);
        // If the port has been taken meanwhile, awk never connects.
        server.set_nonblocking(true).unwrap();
        let (mut connection, peer) = eventually(|| server.accept().ok());
        connection.set_nonblocking(false).unwrap();
        let mut request = String::new();
        connection.read_to_string(&mut request).unwrap();
        connection.write_all(b"pong\n").unwrap();
        assert_eq!((request.as_str(), peer.port(), output_of(awk).as_str()), ("ping\n", local, "pong\n"));
    }

    #[test]
    fn a_tcp_server_answers_a_client() {
        let (sandbox, port) = (Sandbox::new(), free_port());
        let awk = start_gawk(&sandbox, format!("tcp/{port}/0/0"), "BEGIN { net |& getline; print toupper($0) |& net }");
        let (mut connection, mut reply) = (eventually(|| TcpStream::connect(("127.0.0.1", port)).ok()), String::new());
        connection.write_all(b"ping\n").unwrap();
        BufReader::new(connection).read_line(&mut reply).unwrap();
        assert_eq!((reply.as_str(), output_of(awk).as_str()), ("PING\n", ""));
    }

    #[test]
    fn a_refused_connection_is_an_error_of_getline() {
        let sandbox = Sandbox::new();
        let awk =
            start_gawk(&sandbox, format!("tcp/0/127.0.0.1/{}", free_port()), "BEGIN { print (net |& getline), ERRNO }");
        assert_eq!(output_of(awk), "-1 Connection refused\n");
    }

    #[test]
    fn udp_sends_a_datagram_for_each_statement_and_reads_large_ones_whole() {
        let (sandbox, server) = (Sandbox::new(), UdpSocket::bind("127.0.0.1:0").unwrap());
        server.set_read_timeout(Some(PATIENCE)).unwrap();
        let address = format!("udp/0/127.0.0.1/{}", server.local_addr().unwrap().port());
        let awk = start_gawk(
            &sandbox,
            address,
            r#"BEGIN { print "a", "b" |& net; print "c" |& net; net |& getline; print length() }"#,
        );
        let mut datagram = [0; 16];
        for (index, expected) in ["a b\n", "c\n"].into_iter().enumerate() {
            let (length, client) = server.recv_from(&mut datagram).unwrap();
            assert_eq!(&datagram[..length], expected.as_bytes());
            if index == 1 {
                server.send_to(("x".repeat(9000) + "\n").as_bytes(), client).unwrap();
            }
        }
        assert_eq!(output_of(awk), "9000\n");
    }

    #[test]
    fn a_udp_server_answers_whoever_wrote_first() {
        let (sandbox, port, client) = (Sandbox::new(), free_port(), UdpSocket::bind("127.0.0.1:0").unwrap());
        let awk = start_gawk(&sandbox, format!("udp/{port}/0/0"), "BEGIN { net |& getline; print toupper($0) |& net }");
        client.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
        let mut reply = [0; 5];
        eventually(|| client.send_to(b"ping\n", ("127.0.0.1", port)).and_then(|_| client.recv(&mut reply)).ok());
        assert_eq!((&reply, output_of(awk).as_str()), (b"PING\n", ""));
    }
}
