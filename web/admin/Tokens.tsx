import { useState } from "preact/hooks";
import type { ApiToken, IssuedToken, User } from "../common/generated/api";
import { api } from "../common/staff/api";
import { CopyField } from "../common/staff/CopyField";
import { DialogButton, Field, type Fields, Select } from "../common/staff/Form";
import { dateTime } from "../common/staff/format";
import { Loaded, useLoad } from "../common/staff/load";
import { Page } from "../common/staff/Page";
import { type Column, Table } from "../common/staff/Table";

export function Tokens({ me }: { me: User }) {
  const tokens = useLoad(api.tokens, []);
  const users = useLoad(api.users, []).data ?? [me];
  const [issued, setIssued] = useState<IssuedToken | null>(null);
  const owners = users.filter((user) => !user.disabled);

  async function create(field: Fields) {
    setIssued(await api.createToken({ name: field("name"), user_id: field("owner") }));
    tokens.reload();
  }

  async function revoke({ id }: ApiToken) {
    await api.revokeToken(id);
    if (id === issued?.token.id) setIssued(null);
    tokens.reload();
  }

  const columns: Column<ApiToken>[] = [
    { title: "Name", cell: ({ name }) => <bdi>{name}</bdi> },
    { title: "Rights of", cell: ({ username }) => <bdi>{username}</bdi> },
    { title: "Created", cell: ({ created_at }) => dateTime(created_at) },
    { title: "Last used", cell: ({ last_used_at: at }) => (at ? dateTime(at) : "Never") },
    {
      title: "Actions",
      hideTitle: true,
      cell: (token) => (
        <div class="row end">
          <DialogButton
            class="quiet"
            label="Revoke"
            title="Revoke this token?"
            submit="Revoke the token"
            danger
            onSubmit={() => revoke(token)}
          >
            <p>
              Whatever uses “<bdi>{token.name}</bdi>” loses access at once.
            </p>
          </DialogButton>
        </div>
      ),
    },
  ];
  const add = (
    <DialogButton
      class="primary"
      label="New token"
      title="New token"
      submit="Create"
      onSubmit={create}
    >
      <Field
        label="Name"
        name="name"
        hint="What will use it, such as the booking system."
        required
      />
      <Select
        label="With the rights of"
        name="owner"
        initial={me.id}
        options={Object.fromEntries(owners.map((user) => [user.id, `${user.name} (${user.role})`]))}
      />
    </DialogButton>
  );
  return (
    <Page title="API tokens" actions={add}>
      <p class="muted">
        Another system sends a token as <code>Authorization: Bearer TOKEN</code>. The API is
        described in <a href="/openapi.json">openapi.json</a>.
      </p>
      {issued && (
        <div class="notice info stack tight">
          <p role="status">
            Copy the token “<bdi>{issued.token.name}</bdi>” now. It is not shown again.
          </p>
          <CopyField key={issued.token.id} label="Token" value={issued.secret} />
        </div>
      )}
      <Loaded from={tokens}>
        {(rows) => (
          <div class="card">
            <Table label="Tokens" columns={columns} rows={rows} empty="There are no tokens." />
          </div>
        )}
      </Loaded>
    </Page>
  );
}
