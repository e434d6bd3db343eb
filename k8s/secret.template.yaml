# Fill in a copy outside the repository, or have a secret manager make the same. No kustomization lists this file, so
# that applying one never overwrites real keys. Left blank, the gateway refuses to start.
apiVersion: v1
kind: Secret
metadata:
  name: tillgate
  namespace: tillgate
stringData:
  # openssl rand -hex 24
  TILLGATE_ADMIN_TOKEN: ""
  # openssl rand -base64 32. Keep a copy apart from the database's backups: they are no use without it.
  TILLGATE_MASTER_KEY: ""
