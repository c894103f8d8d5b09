#!/bin/sh
# Builds the lab's mail site in $1 and starts it. It runs in network, mount and process namespaces of
# its own, where `lo` is the only interface and /etc is a private copy.
set -eu
lab=$1 exim=$2 here=$(dirname "$0")
[ "$(ip -o link show up | grep -vc ' lo:')" = 0 ] || { echo 'the lab must have no network' >&2; exit 1; }

ip link set lo up
for network in 192.0.2.0/24 198.51.100.0/24 203.0.113.0/24; do ip route add local $network dev lo; done
for address in 203.0.113.20 203.0.113.25 203.0.113.26; do ip address add $address/32 dev lo; done

mount -t tmpfs -o mode=755 lab "$lab"
cp -a /etc "$lab/etc"
mount --bind "$lab/etc" /etc
for folder in /run /var/spool/postfix /var/lib/postfix /var/lib/dovecot; do mount -t tmpfs -o mode=755 lab $folder; done
chown postfix /var/lib/postfix
mkdir -p /run/lab /etc/exim4
mount --bind "$lab" /run/lab
cd /run/lab

cp "$here/hosts" /etc/hosts
echo 'hosts: files' >/etc/nsswitch.conf.new
grep -v '^hosts:' /etc/nsswitch.conf >>/etc/nsswitch.conf.new
mv /etc/nsswitch.conf.new /etc/nsswitch.conf
rm -f /etc/resolv.conf
echo 'nameserver 127.0.0.1' >/etc/resolv.conf
number=61000
for user in Debian-exim vmail filter shop carl; do
    number=$((number + 1))
    grep -q "^$user:" /etc/passwd || echo "$user:x:$number:$number::/run/lab:/bin/sh" >>/etc/passwd
    grep -q "^$user:" /etc/group || echo "$user:x:$number:" >>/etc/group
done

# mlmmj: `talk` makes a return path for each member, and `chat` has Postfix do it.
for list in talk chat; do
    for folder in incoming queue/discarded archive text subconf unsubconf bounce control moderation subscribers.d digesters.d requeue nomailsubs.d; do
        mkdir -p lists/$list/$folder
    done
    cp /usr/share/mlmmj/text.skel/en/* lists/$list/text
    echo $list@lists.example.com >lists/$list/control/listaddress
    echo postmaster@example.com >lists/$list/control/owner
    printf 'List-Id: <%s.lists.example.com>\nList-Post: <mailto:%s@lists.example.com>\n' $list $list >lists/$list/control/customheaders
    touch lists/$list/index lists/$list/control/tocc
    for member in ana@yahoo.example mary-jo@hotmail.example bo+list@hotmail.example cy@comcast.example di@aol.example ed@gmail.example; do
        echo "$member" >>"lists/$list/subscribers.d/$(echo "$member" | cut -c1)"
    done
done
touch lists/chat/control/verp
chown -R nobody lists

# OpenDKIM, with Debian's defaults, signs mail from inside and checks the rest. One key plays ours and a provider's.
opendkim-genkey -b 1024 -d example.com -s ours
chown opendkim ours.private
echo "ours._domainkey.arf.mail.yahoo.com $(grep -o '"[^"]*"' ours.txt | tr -d '"\n')" >public-keys
grep -Ev '^(Socket|PidFile|TrustAnchorFile)' /etc/opendkim.conf | cat - "$here/opendkim.conf" >opendkim.conf
opendkim -x opendkim.conf

echo lab-secret >srs-secret
postsrsd -D -d example.com -s /run/lab/srs-secret -l 127.0.0.1 -u nobody

mkdir -p mail/sue@example.com
echo 'redirect "sue.home@yahoo.example";' >mail/sue@example.com/.dovecot.sieve
chown -R vmail:vmail mail
cp "$here/main.cf" "$here/master.cf" "$here/virtual" "$here/aliases" "$here/transport" /etc/postfix
touch /etc/postfix/held-logins
postmap /etc/postfix/virtual /etc/postfix/transport /etc/postfix/held-logins
postalias /etc/postfix/aliases
# Postfix waits for a file that was changed just now.
touch -d yesterday /etc/postfix/*.cf
postfix start

# A second Postfix, for which the first is the gateway.
mkdir -p /etc/postfix-inner inner/queue
install -d -o postfix inner/data
cp /etc/postfix/dynamicmaps.cf /etc/postfix/postfix-files /etc/postfix-inner
cp "$here/inner.cf" /etc/postfix-inner/main.cf
grep -E '^25 | unix' "$here/master.cf" >/etc/postfix-inner/master.cf
touch -d yesterday /etc/postfix-inner/*.cf
postfix -c /etc/postfix-inner start

# Mailman 3: plain, with VERP, wrapped, anonymous and in digests.
export MAILMAN_CONFIG_FILE="$here/mailman.cfg" PYTHONPATH="$here" PYTHONDONTWRITEBYTECODE=1
/usr/lib/mailman3/bin/mailman --run-as-root shell --run mailman_lists.make
/usr/lib/mailman3/bin/mailman --run-as-root start --quiet
dovecot -c "$here/dovecot.conf"

install -m 4755 "$exim" exim
install -m 644 "$here/exim.conf" /etc/exim4/exim4.conf
install -d -o Debian-exim -g Debian-exim exim-spool
./exim -bd
