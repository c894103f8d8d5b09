"""Makes the lab's Mailman lists. Run by `mailman shell --run`."""

from mailman.app.lifecycle import create_list
from mailman.interfaces.action import Action
from mailman.interfaces.archiver import ArchivePolicy
from mailman.interfaces.domain import IDomainManager
from mailman.interfaces.mailinglist import DMARCMitigateAction, Personalization
from mailman.interfaces.member import DeliveryMode
from mailman.interfaces.usermanager import IUserManager
from zope.component import getUtility

MEMBERS = ["al@yahoo.example", "bea@hotmail.example", "cal@hotmail.example", "dee@comcast.example"]
SETTINGS = {
    "plain": {},
    "verp": {"personalize": Personalization.individual},
    "wrapped": {"dmarc_mitigate_action": DMARCMitigateAction.wrap_message, "dmarc_mitigate_unconditionally": True},
    "anonymous": {"anonymous_list": True},
    # So small that each post fills a digest.
    "digest": {"digest_size_threshold": 0.001},
}


def make():
    getUtility(IDomainManager).add("mm.example.com")
    addresses = [getUtility(IUserManager).create_address(member) for member in MEMBERS]
    for name, settings in SETTINGS.items():
        mailing_list = create_list(f"{name}@mm.example.com")
        mailing_list.default_nonmember_action = Action.accept
        mailing_list.send_welcome_message = False
        mailing_list.archive_policy = ArchivePolicy.never
        for setting, value in settings.items():
            setattr(mailing_list, setting, value)
        for address in addresses:
            member = mailing_list.subscribe(address)
            if name == "digest":
                member.preferences.delivery_mode = DeliveryMode.mime_digests
