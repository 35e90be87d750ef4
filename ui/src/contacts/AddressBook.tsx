import { BookUser, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Contact } from "../bindings";
import { Address } from "../components/Address";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { CopyButton } from "../components/CopyButton";
import { Dialog } from "../components/Dialog";
import { Empty } from "../components/Empty";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { TextArea } from "../components/TextArea";
import { TextField } from "../components/TextField";
import { useWallet } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";

export function AddressBook({ onBack }: { onBack: () => void }): ReactNode {
  const { overview, reload } = useWallet();
  const [removing, setRemoving] = useState<Contact | null>(null);
  return (
    <Page
      wide
      title="Address book"
      lead="A review names your contacts, and warns of an address that only looks like one of theirs."
      onBack={onBack}
    >
      <NewContact />
      {overview.contacts.length === 0 ? (
        <Empty icon={BookUser} title="No contacts yet">
          Those that you add can be picked when you pay.
        </Empty>
      ) : (
        <ul className="card entries" aria-label="Contacts">
          {overview.contacts.map((contact) => (
            <li key={contact.name} className="contact">
              <div className="entry-text">
                <p>
                  <strong>{contact.name}</strong>
                </p>
                <Address value={contact.address} />
              </div>
              <CopyButton compact text={contact.address} label={`Copy the address of ${contact.name}`} />
              <Button
                look="quiet"
                small
                icon={Trash2}
                aria-label={`Remove ${contact.name}`}
                title="Remove"
                onClick={() => setRemoving(contact)}
              />
            </li>
          ))}
        </ul>
      )}
      {removing && (
        <Dialog
          title={`Remove ${removing.name}?`}
          decline="Keep"
          accept="Remove"
          advised="decline"
          onAccept={() => api.removeContact(removing.name).then(reload)}
          onClose={() => setRemoving(null)}
        >
          <Address value={removing.address} />
        </Dialog>
      )}
    </Page>
  );
}

function NewContact(): ReactNode {
  const { reload } = useWallet();
  const [name, setName] = useState("");
  const [address, setAddress] = useState("");
  const [warning, setWarning] = useState<string | null>(null);
  const task = useTask();

  async function add(): Promise<void> {
    setWarning(await api.addContact({ name, address }));
    setName("");
    setAddress("");
    await reload();
  }

  return (
    <div className="card group">
      <Form onSubmit={() => task.run(add)} onEdit={task.clear}>
        <div className="contact-fields">
          <TextField label="Name" value={name} onChange={setName} problem={problemAmong(task, "bad_contact")} />
          <TextArea
            label="Address"
            rows={1}
            enterSubmits
            placeholder="Shielded, Solana or Bitcoin"
            value={address}
            onChange={setAddress}
            problem={problemAmong(task, "bad_address")}
          />
        </div>
        <ProblemCallout problem={problemExcept(task, "bad_contact", "bad_address")} />
        {warning !== null && (
          <Callout tone="warning" role="alert" title="Added, but check it">
            <p>{warning}</p>
          </Callout>
        )}
        <div className="row">
          <Button type="submit" look="primary" busy={task.busy}>
            Add contact
          </Button>
        </div>
      </Form>
    </div>
  );
}
