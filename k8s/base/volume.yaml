apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: mohj-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
