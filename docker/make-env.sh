#!/bin/sh
# Write new secrets for compose.yaml into the file .env beside it.
set -eu
file="$(dirname "$0")/.env"

if [ -e "$file" ]; then
  echo "$file is kept as it is: the databases were set up with its passwords." >&2
  exit 0
fi

secret() { od -An -N24 -tx1 /dev/urandom | tr -d ' \n'; }

umask 077
cat >"$file" <<END
NEO4J_PASSWORD=$(secret)
POSTGRES_PASSWORD=$(secret)
AIRFLOW_JWT_SECRET=$(secret)$(secret)
AIRFLOW_SECRET_KEY=$(secret)
AIRFLOW_FERNET_KEY=$(head -c 32 /dev/urandom | base64 | tr '+/' '-_')
END
echo "Wrote $file" >&2
