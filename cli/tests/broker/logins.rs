//! Passwords, certificates, and brokers that refuse.

use crate::common::{Folder, Running};
use crate::rig::{OPEN, Peer, Rig, VALVE, broker, free_port, start};

#[test]
#[ignore = "needs mosquitto and openssl"]
fn a_password_and_certificates_are_checked_and_never_shown() {
    let (folder, port) = (Folder::new(), free_port());
    folder.shell(
        "new='-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -x509'
        for ca in ca other; do openssl req $new -keyout $ca.key -out $ca.pem -subj /CN=$ca; done
        for own in server client; do
          openssl req $new -keyout $own.key -out $own.pem -subj /CN=$own -CA ca.pem -CAkey ca.key \
            -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1
        done
        mosquitto_passwd -b -c users ann s3cret; echo s3cret >right; echo wr0ng >wrong",
    );
    let _broker = broker(
        &folder,
        port,
        "password_file users\ncafile ca.pem\ncertfile server.pem\nkeyfile server.key\nrequire_certificate true",
    );
    let read = format!("read mqtts://ann@127.0.0.1:{port}/plant/# --json --ca-file");
    let client = "ca.pem --cert-file client.pem --key-file client.key";
    start(&folder, &format!("{read} {client} --password-file right"));
    Running::new(
        folder
            .command(&format!("{read} {client}"))
            .env("APPERCEIVE_MQTT_PASSWORD", "s3cret")
            .spawn()
            .unwrap(),
    )
    .remarks("Subscribed");
    for (line, cause) in [
        (format!("{read} {client} --password-file wrong"), "not authorised"),
        (
            format!("{read} other.pem --password-file right"),
            "not signed by an authority that is trusted here",
        ),
        (format!("{read} right"), "holds no certificate"),
        (format!("read mqtt://ann:s3cret@127.0.0.1:{port}/plant/#"), "use --password-file"),
        (
            format!("predict laws-2.json mqtt://ann:s3cret@127.0.0.1:{port}/plant/#"),
            "only read, learn and watch",
        ),
    ] {
        let said = folder.run(&line, 2);
        assert!(
            said.contains(cause) && !said.contains("s3cret") && !said.contains("wr0ng"),
            "{said}"
        );
    }
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn a_bad_certificate_is_explained_and_the_command_that_is_suggested_mends_it() {
    let folder = Folder::new();
    folder.shell(
        "new='-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=127.0.0.1'
        openssl req -x509 $new -subj /CN=ca -keyout ca.key -out ca.pem
        openssl req -x509 $new -keyout alone.key -out alone.pem; cat alone.pem ca.pem >trusted.pem
        openssl req -x509 $new -keyout nameless.key -out nameless.pem -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE
        openssl req $new -keyout old.key | openssl x509 -req -out old.pem -CA ca.pem -CAkey ca.key",
    );
    let serve = |name: &str| {
        let port = free_port();
        let settings = format!("{OPEN}\ncertfile {name}.pem\nkeyfile {name}.key");
        (
            broker(&folder, port, &settings),
            format!("read mqtts://127.0.0.1:{port}/a --ca-file trusted.pem"),
        )
    };
    let mut said = String::new();
    // Since OpenSSL 3.2, `old` is of version 3 too, and only lacks a name.
    for (name, cause) in
        [("alone", "CA:TRUE"), ("old", "subjectAltName "), ("nameless", "does not list 127.0.0.1")]
    {
        let (_broker, read) = serve(name);
        said = folder.run(&read, 2);
        assert!(said.contains(cause), "{said}");
    }
    folder.shell(said.split_once("with: ").unwrap().1);
    let (_broker, read) = serve("broker");
    start(&folder, &read);
}

#[test]
#[ignore = "needs mosquitto"]
fn each_broker_has_its_own_login() {
    let (folder, ports) = (Folder::new(), [free_port(), free_port()]);
    folder.write("valve.json", VALVE);
    folder.shell("for user in ann bob; do mosquitto_passwd -b -c $user.users $user is-$user; echo is-$user >$user; done");
    let _plant = broker(&folder, ports[0], &format!("{OPEN}\npassword_file ann.users"));
    let _office = broker(&folder, ports[1], &format!("{OPEN}\npassword_file bob.users"));
    let [plant, office] = ports.map(Peer::new);
    let [log, alarms] = ports.map(|port| format!("127.0.0.1:{port}"));
    let watch = format!(
        "watch valve.json mqtt://ann@{log}/plant/# --password-file ann --publish mqtt://bob@{alarms}/alarms/plant"
    );
    folder.says(&watch, 2, &["--publish", "not authorised"]);
    let _watch = start(&folder, &format!("{watch} --publish-password-file bob"));
    plant.send("plant/valve", "torn");
    assert_eq!(office.hears_alarm()["kind"], "unknown");
}

#[test]
#[ignore = "needs mosquitto"]
fn a_file_whose_alarms_cannot_be_published_fails() {
    let Rig { folder, port, peer, broker: _broker } = Rig::new(OPEN);
    let (closed, refusing) = (free_port(), free_port());
    let _refusing = broker(&folder, refusing, "allow_anonymous false");
    folder.write("log.csv", "seconds,button,valve\n0,up,shut\n1,up,open\n");
    let watch =
        |port| format!("watch valve.json log.csv --publish mqtt://127.0.0.1:{port}/alarms/plant");
    folder.says(&watch(refusing), 2, &["--publish", "not authorised"]);
    folder.says(&watch(closed), 2, &["--publish", "Connection refused"]);
    folder.run(&watch(port), 0);
    assert_eq!(peer.hears_alarm()["kind"], "unexpected");
}
