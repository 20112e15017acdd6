# A manifest cannot hold a random value, but Kubernetes fills a Secret of this type with a token
# that is unique to the cluster. Nothing runs as the account, and it must be given no role.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mohj-token
automountServiceAccountToken: false
---
apiVersion: v1
kind: Secret
type: kubernetes.io/service-account-token
metadata:
  name: mohj-token
  annotations:
    kubernetes.io/service-account.name: mohj-token
